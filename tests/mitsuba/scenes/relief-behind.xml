<!-- Normal and bump maps seen from behind, inside `twosided` and around it. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.3, 0.5, 1"/>
      <lookat origin="0.95, 1.5, 1.2" target="-0.2, 0.5, -0.2" up="0, 1, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="12, 12, 12"/>
    </emitter>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="160"/>
      <translate value="-0.42, 0.42, -0.2"/>
    </transform>
    <bsdf type="twosided">
      <bsdf type="normalmap">
        <texture name="normalmap" type="bitmap">
          <string name="filename" value="parts/normals.png"/>
          <boolean name="raw" value="true"/>
        </texture>
        <boolean name="flip_invalid_normals" value="false"/>
        <boolean name="use_shadowing_function" value="false"/>
        <bsdf type="diffuse"/>
      </bsdf>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="160"/>
      <translate value="0.42, 0.42, -0.2"/>
    </transform>
    <bsdf type="normalmap">
      <texture name="normalmap" type="bitmap">
        <string name="filename" value="parts/normals.png"/>
        <boolean name="raw" value="true"/>
      </texture>
      <boolean name="flip_invalid_normals" value="false"/>
      <boolean name="use_shadowing_function" value="false"/>
      <bsdf type="twosided">
        <bsdf type="diffuse"/>
      </bsdf>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="160"/>
      <translate value="0, 1.15, -0.2"/>
    </transform>
    <bsdf type="twosided">
      <bsdf type="bumpmap">
        <texture name="height" type="bitmap">
          <string name="filename" value="parts/slope.png"/>
          <boolean name="raw" value="true"/>
        </texture>
        <float name="scale" value="0.3"/>
        <boolean name="flip_invalid_normals" value="false"/>
        <boolean name="use_shadowing_function" value="false"/>
        <bsdf type="diffuse"/>
      </bsdf>
    </bsdf>
  </shape>
</scene>
