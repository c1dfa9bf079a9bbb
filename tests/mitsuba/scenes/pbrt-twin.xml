<!-- The scene that the files in ../pbrt describe too. -->
<scene version="3.0.0">
  <default name="depth" value="5"/>
  <include filename="parts/room.xml"/>
  <sensor type="perspective">
    <float name="fov" value="26"/>
    <string name="fov_axis" value="y"/>
    <transform name="to_world">
      <lookat origin="0.15, 1.2, 3" target="0, 0.65, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="80"/>
      <integer name="height" value="64"/>
      <rfilter type="box"/>
    </film>
  </sensor>
  <include filename="parts/lamp.xml"/>
  <shape type="obj">
    <string name="filename" value="parts/square.obj"/>
    <transform name="to_world">
      <scale value="0.85, 0.55, 1"/>
      <rotate x="1" angle="-70"/>
      <translate value="-0.05, 0.2, 0.4"/>
    </transform>
    <bsdf type="twosided">
      <bsdf type="diffuse">
        <texture name="reflectance" type="bitmap">
          <string name="filename" value="parts/tiles.png"/>
        </texture>
      </bsdf>
    </bsdf>
  </shape>
  <shape type="sphere">
    <point name="center" value="-0.5, 0.8, 0"/>
    <float name="radius" value="0.35"/>
    <bsdf type="dielectric">
      <float name="int_ior" value="1.4"/>
      <float name="ext_ior" value="1"/>
    </bsdf>
  </shape>
  <shape type="sphere">
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-60"/>
      <translate value="0.4, 0.9, -0.2"/>
    </transform>
    <bsdf type="diffuse">
      <texture name="reflectance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
      </texture>
    </bsdf>
  </shape>
  <shape type="cylinder">
    <point name="p0" value="-0.9, 1.35, -0.7"/>
    <point name="p1" value="0.9, 1.35, -0.7"/>
    <float name="radius" value="0.15"/>
    <bsdf type="twosided">
      <bsdf type="conductor">
        <rgb name="eta" value="0.2, 0.9, 1.1"/>
        <rgb name="k" value="3.9, 2.4, 2.1"/>
      </bsdf>
    </bsdf>
  </shape>
  <emitter type="constant">
    <rgb name="radiance" value="0.6, 0.4, 0.2"/>
  </emitter>
</scene>
