<!-- Linear texels without blending, mirrored and clamped at the edges. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.85, 0.55, 1"/>
      <rotate x="1" angle="-70"/>
      <translate value="-0.05, 0.2, 0.4"/>
    </transform>
    <bsdf type="diffuse">
      <texture name="reflectance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
        <boolean name="raw" value="true"/>
        <string name="filter_type" value="nearest"/>
        <string name="wrap_mode" value="mirror"/>
        <transform name="to_uv">
          <scale value="2"/>
          <translate value="-0.5, -0.5, 0"/>
        </transform>
      </texture>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.8, 0.5, 1"/>
      <rotate x="1" angle="-30"/>
      <translate value="0, 0.9, -0.5"/>
    </transform>
    <bsdf type="diffuse">
      <texture name="reflectance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
        <boolean name="raw" value="true"/>
        <string name="wrap_mode" value="clamp"/>
        <transform name="to_uv">
          <scale value="2"/>
          <translate value="-0.5, -0.5, 0"/>
        </transform>
      </texture>
    </bsdf>
  </shape>
</scene>
