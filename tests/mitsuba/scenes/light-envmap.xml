<!-- A turned environment map, seen directly and on a ball. -->
<scene version="3.0.0">
  <integrator type="path">
    <integer name="max_depth" value="3"/>
  </integrator>
  <sensor type="perspective">
    <float name="fov" value="90"/>
    <transform name="to_world">
      <lookat origin="0, 0.5, 2" target="0, 0, 0" up="0, 1, 0"/>
    </transform>
    <sampler type="multijitter"/>
    <film type="hdrfilm">
      <integer name="width" value="64"/>
      <integer name="height" value="64"/>
      <rfilter type="box"/>
    </film>
  </sensor>
  <shape type="sphere">
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.8, 0.8, 0.8"/>
    </bsdf>
  </shape>
  <emitter type="envmap">
    <string name="filename" value="parts/sky.pfm"/>
    <float name="scale" value="1.5"/>
    <transform name="to_world">
      <rotate y="1" angle="40"/>
      <rotate x="1" angle="55"/>
    </transform>
  </emitter>
</scene>
